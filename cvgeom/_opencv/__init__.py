"""All the code that deals with real OpenCV: forwarded names, errors, settings and patch()."""
