"""What an assessment would have said in earlier years, against what followed."""
