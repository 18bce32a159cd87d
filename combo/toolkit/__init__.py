"""What plugins need beyond `Segment`."""
