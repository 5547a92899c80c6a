"""Results as text or HTML, from the plain numbers of their summaries."""
