"""What the site adds to its pages. `brrlib.teaching._sphinx` connects these to the build."""
