"""The task that puts each site's page where the site can read it."""

from upandgo.operations.run_context import RunContext
from upandgo.tasks.blocks import load_block
from upandgo.tasks.declaring import run_task


@run_task(name="Deliver a site's page", task_run_name="Deliver to {site}")
def deliver_page(context: RunContext, site: str) -> list[str]:
    """Deliver one site's page, and return a warning for each destination that it did not reach."""
    from upandgo.operations.delivery import deliver_site_page

    return deliver_site_page(context.study, site, load_block)


def deliver_pages(context: RunContext) -> dict[str, str]:
    """Deliver all pages side by side, and return the warning of each site where that failed."""
    futures = {
        site: deliver_page.submit(context, site)
        for site, groups in context.study.sites.items()
        if any(group.reports_to for group in groups)
    }
    warnings = {site: future.result() for site, future in futures.items()}
    return {site: " ".join(texts) for site, texts in warnings.items() if texts}
