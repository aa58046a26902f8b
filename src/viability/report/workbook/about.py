"""The first sheet: what the workbook is, and how to send corrections."""

from collections.abc import Iterator
from typing import Any

from viability._base.text import counted, in_series
from viability.model.productivity import LAST_BROODS, TOO_FEW_PARENTS
from viability.model.workbook import CORRECTED, COUNTS_SHEET, KEY, REASON
from viability.report.workbook.contents import Contents
from viability.report.workbook.sheet import height_of, write_text

ABOUT = "About"
TITLE = "Counts to check"
_WIDTH = 70  # LibreOffice will not shrink a lone column to fit the paper


def write_about(book: Any, contents: Contents) -> None:
    sheet = book.get_worksheet_by_name(ABOUT)
    sheet.hide_gridlines(2)
    sheet.set_portrait()
    sheet.set_column(0, 0, _WIDTH)
    heading, prose = (
        book.add_format(each) for each in ({"bold": True, "font_size": 13}, {"text_wrap": True, "valign": "top"})
    )
    row = 0
    for title, paragraphs in _sections(contents):
        write_text(sheet, row, 0, title, heading)
        for place, text in enumerate(paragraphs, row + 1):
            write_text(sheet, place, 0, text, prose)
            sheet.set_row(place, height_of(text, _WIDTH) + 3)
        row += len(paragraphs) + 2


def _sections(contents: Contents) -> Iterator[tuple[str, list[str]]]:
    review, n_shown = contents.review, len(contents.populations)
    of_all = f" of the {len(review.populations):,}" if n_shown < len(review.populations) else ""
    which = f"{n_shown:,}{of_all} populations" if of_all else counted(n_shown, "population")
    later = [f"It does not take in {in_series(contents.later_inputs)}."] if contents.later_inputs else []
    yield (
        TITLE,
        [
            f"This workbook covers {which} in a status review. It shows how the review's answers follow from their "
            "counts. Please check the counts that you know, and read our queries about them.",
            f"It is from {review.name}, made on {review.run['created_at']:%Y-%m-%d}.",
            *contents.sign_off_lines,
            *later,
            f"The run's digest, which tells it from any other, is {review.run['digest']}.",
        ],
    )
    yield (
        "How to send a correction",
        [
            f"1. On the sheet {COUNTS_SHEET}, find the count. You may sort and filter with the arrows in the headers.",
            f"2. Type the right number in the yellow column {CORRECTED}. It takes the place of the count beside it, "
            "so give the same kind of number, before any wild share or rescaling. Zero means that no fish were "
            "found.",
            f"3. Say why in the yellow column {REASON}. Every correction needs a reason, which is kept on record and "
            "quoted in reports. If there was no survey, or you only have a doubt, say so there and give no number. "
            "That changes nothing, but the analyst will see it.",
            "4. Save the workbook as .xlsx, and send it back to whoever sent it.",
            f"Please leave the other columns as they are, above all {KEY}, which tells us which count a row is. Only "
            "the two yellow columns are read. Send new years, wild shares or ages, and answers to our queries, "
            "separately.",
        ],
    )
    yield (
        "The sheets",
        [
            f"{COUNTS_SHEET} has each count as we received it, its file and row, and whether it was used, rescaled or "
            "left out.",
            "Queries has what looked odd to us in the counts, and what our answers rest on.",
            "Charts shows each population's values, smoothed path and goal.",
            "Answers has each population's abundance, share of its goal, trend and productivity. Click one to see "
            "its formula.",
            "Years, Broods and Totals have the working. Please do not sort them, since formulas refer to their rows.",
        ],
    )
    yield (
        "How the answers are worked out",
        [
            "A year's value is its count, times the wild share where hatchery fish are taken out. Where the main "
            "survey has no count, another survey's is put on its scale.",
            "Abundance is the geometric mean of the latest values, which have a weight on the sheet Years. Each line "
            "of a cyclic population weighs the same. The share of the goal is abundance divided by the goal.",
            "The trend is the yearly change along a straight line through the logs of the smoothed path.",
            "Productivity is the geometric mean of recruits per parent when parents were few. It looks at the last "
            f"{LAST_BROODS} complete broods, drops any with {TOO_FEW_PARENTS} parents or fewer, and keeps those with "
            f"{_few(contents)}.",
            "A total is the sum of its members' values. In a year when some were not counted, it is filled in from "
            "the others, and is a plain number. If more than half is filled in, the review does not use that year.",
            "A correction to a count that gives a year's value shows at once in that value, its chart, the "
            "abundance, the share of the goal and the totals that are sums. The smoothed path, the surveys' scales "
            "and the broods come from our models, so they, the trend and productivity change only when we assess the "
            "counts again.",
        ],
    )


def _few(contents: Contents) -> str:
    share = contents.review.settings["review"].get("few_parents_share_of_goal")
    return f"no more parents than {100 * share:g}% of the goal" if share else "no more than the median number"
