"""The viewer that draws runs and studies in the browser, live or from a saved page.

Python describes a sheet and sends numbers. The JavaScript in `js/` knows no chart by name.
"""
