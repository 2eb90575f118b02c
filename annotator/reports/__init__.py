"""Reports on a corpus: the dashboard, statistics, consistency, and the models' scores."""
