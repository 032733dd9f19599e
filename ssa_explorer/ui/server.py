"""What the web server does beside running the pages."""

from pathlib import Path

SCRIPT = Path(__file__).with_name("main.py")
