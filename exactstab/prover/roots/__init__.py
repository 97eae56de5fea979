"""Where the roots are. Floating point proposes them, and Rouché's theorem encloses them.

May import `details`, `counts` and what that imports.
"""
