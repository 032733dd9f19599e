"""One file for each lesson: its words, its computation, its charts, and `show`, which joins them.

Only `show` and its helpers draw on the page. `course.LESSONS` lists the lessons.
"""
