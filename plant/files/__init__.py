"""Files in and out. Start at read.py and write.py."""
