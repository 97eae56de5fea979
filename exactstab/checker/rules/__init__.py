"""The rules that close goals, by topic. May import the kernel, the operators and the goals."""
