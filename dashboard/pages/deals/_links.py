"""The links that a user has made."""

from collections.abc import Sequence

from dashboard.elements import Button, Choice, Column, Context, Control, Table
from dashboard.pages import pages
from dashboard.pages.deals._lists import confirmed, moment
from dashboard.store.links import Link, link_address, links_of, withdraw_link


def links_table(links: Sequence[Link]) -> Table:
    columns = [Column("Deal"), Column("Page"), Column("Also reveals"), Column("Made")]
    rows = [(link.deals[0], _page(link), ", ".join(link.deals[1:]) or None, moment(link.made_at)) for link in links]
    caption = "A link holds a copy of the deal and the view as they were. It works until you withdraw it."
    return Table("Links", columns, rows, caption=caption)


def link_controls(context: Context) -> Sequence[Control]:
    links = {link.token: link for link in links_of(context.deals.owner)}
    if not links:
        return []
    chosen = context.option("_links.chosen", next(iter(links)), among=links)
    link, key = links[chosen.value], f"links.{chosen.value}"

    def withdraw() -> Context:
        withdraw_link(context.deals.owner, link.token)
        return context.saying("The link no longer opens.")

    titles = {token: f"{made.deals[0]}: {_page(made)}, {moment(made.made_at)}" for token, made in links.items()}
    show = Button(
        "Show the link", f"{key}.show", lambda: context.offering(link_address(link.path, link.token), link.deals)
    )
    question = "Withdraw this link? It will no longer open, but anyone who saved its deal keeps that copy."
    return confirmed(context, [Choice("Shared link", chosen, titles), show], "Withdraw", key, question, withdraw)


def _page(link: Link) -> str:
    return next((page.title for page in pages().values() if page.path == link.path), link.path)
