"""Pages: views, forms, charts and downloads."""
