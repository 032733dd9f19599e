"""The Learn page. Each lesson is one file in `lessons/`; what several share lies here."""
