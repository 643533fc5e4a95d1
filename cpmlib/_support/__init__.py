"""What every part needs, and no science: checks of arguments, errors, files, progress, memory."""
