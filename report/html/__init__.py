"""`report.html`: a run as one page that needs no network. page.py puts it together."""
