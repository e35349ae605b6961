"""The steps around loading. Each imports its mathematics only when it is taken."""

from functools import partial

from restock.flows.pipelines.execution import Step, Work
from restock.presentation.summaries.plan_summary import add_plan
from restock.warehouse import database, retention
from restock.warehouse.plan_digest import digest

_PROOF_NIGHTS = 13  # a quarter of weekly orders: the demo is waited for


def _open(work: Work, *, publish: bool = True) -> None:
    work.con = work.open_draft.enter_context(database.draft(work.config.db, publish=publish)).con


def _open_existing(work: Work) -> None:
    if not work.config.db.exists():
        database.reader(work.config.db)  # explains what is missing
    _open(work)


def _plan(work: Work) -> None:
    from restock.flows.plan import plan

    work.run_id = plan(work.con, work.config.settings, work.progress)
    add_plan(work.summary, digest(work.con, work.run_id), work.config)


def _retrain(work: Work) -> None:
    from restock.flows.retrain import retrain

    work.summary.results.append(retrain(work.con, work.config.settings).message)


def _backtest(work: Work, *, is_brief: bool = False) -> None:
    from restock.flows.backtest import ORIGINS, backtest
    from restock.presentation.summaries.backtest_summary import add_backtest, headline

    nights = _PROOF_NIGHTS if is_brief else ORIGINS
    result = backtest(work.con, work.config.settings, work.progress, nights)
    work.summary.results.append(headline(result.comparison))
    if not is_brief:
        add_backtest(work.summary, result, work.config)


def _prune(work: Work) -> None:
    retention.prune(work.con, work.config.settings.keep_runs)


def _publish(work: Work) -> None:
    work.open_draft.close()


def _report(work: Work) -> None:
    from restock.flows.report import add_report

    add_report(work.summary, work.config, work.progress)
    done = work.config.command("report")
    work.summary.next_steps = [step for step in work.summary.next_steps if not step.endswith(done)]


def _discard(work: Work) -> None:
    work.open_draft.close()
    work.summary.results.append("This was a dry run: nothing was changed.")


def _suggest_plan(work: Work) -> None:
    work.summary.results = work.summary.results or [f"{work.config.db} is up to date."]
    work.summary.next_steps.append(f"Update the advice: {work.config.command('plan')}")


OPEN = Step("open the database", _open)
OPEN_EXISTING = Step("open the database", _open_existing)
OPEN_SCRATCH = Step("open a scratch copy", partial(_open, publish=False))
PLAN = Step("plan", _plan)
RETRAIN = Step("retrain", _retrain)
BACKTEST = Step("backtest", _backtest)
PROOF = Step("backtest", partial(_backtest, is_brief=True))
PRUNE = Step("prune old runs", _prune)
PUBLISH = Step("publish", _publish)
REPORT = Step("write the report", _report)
DISCARD = Step("discard the copy", _discard)
SUGGEST_PLAN = Step("sum up", _suggest_plan)
