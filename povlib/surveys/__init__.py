"""From files and a study description to a checked `Survey`."""
