"""Terminal text, proof logs and plots. No decision is taken here."""
