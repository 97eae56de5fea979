"""One search over boxes of parameters, on which ranges, margins, charts and tolerances rest."""
