"""The `exactlasso` command: arguments in, one library call, output."""
