"""Renders the Jinja2 templates. In pages, every value is escaped."""

from functools import cache

import jinja2

from compgeno.version import VERSION


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(version=VERSION, **values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("compgeno.templates", ""),
        autoescape=jinja2.select_autoescape(["html.j2", "svg.j2"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["fmt"] = format
    return environment
