"""What pages and API routes both do with a stored result: adopt, rename, delete and export it."""
