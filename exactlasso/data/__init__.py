"""Files and arrays into exact numbers."""
