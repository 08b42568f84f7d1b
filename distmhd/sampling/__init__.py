"""What one side alone gives: uniform solutions, counts by variable and by distance, and estimates of the pairs."""
