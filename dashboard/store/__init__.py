"""What the server keeps for its users. The browser holds only keys."""
