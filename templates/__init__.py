"""Package data: Jinja2 templates for protocols, sheets and reports."""
