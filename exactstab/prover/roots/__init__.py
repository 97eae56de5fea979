"""Where the roots are. Floating point proposes them, and Rouché's theorem encloses them.

Imports `details`, `function` and what that imports.
"""
