"""What every part of the package may use: the version, and text and numbers for people."""
