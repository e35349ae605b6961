"""What is known before any forecast: the timeline, and the terms and stock of each line."""
