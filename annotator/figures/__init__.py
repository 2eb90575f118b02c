"""What a corpus and its team come to: the dashboard, statistics and consistency."""
