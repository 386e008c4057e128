"""What a reader sees: summaries, charts and the HTML report."""
