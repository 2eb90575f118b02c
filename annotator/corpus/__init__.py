"""What can be done with a corpus. The pages and the commands both call these functions."""
