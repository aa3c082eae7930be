from playwright.sync_api import expect
from pypdf import PdfReader

from tests.support.browsing import begin, button, sees
from tests.support.pumps import RIVALS_CSV


def choose(page, label, name, text):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    page.get_by_label(label, exact=True).set_input_files(file)


def test_qa_corrects_a_column_sees_the_changes_and_puts_the_catalogue_live(page, stack):
    begin(page, "/qa/import")
    choose(
        page, "Files", "new.csv", RIVALS_CSV.replace("head_ft", "Xyz").replace("\n103,", "\n104,")
    )
    button(page, "Check").click()
    expect(page.locator("#finding .bad")).to_contain_text("head")
    page.get_by_label("Meaning of Xyz").select_option("head_ft")
    button(page, "Check again").click()
    for words in ("4 pumps, 4 curves, 12 points", "1 pump added", "1 pump removed"):
        sees(page, words)
    button(page, "Make a candidate and preview it").click()
    button(page, "Activate").click()
    page.wait_for_url("**/qa")
    sees(page, "No cases yet")
    assert stack.get("/api/v1/pumps/104")["product_name"] == "NBS Tall"


def test_a_schedule_is_shown_and_its_datasheets_download(page):
    begin(page, "/schedule")
    choose(page, "File", "jobs.csv", "tag,flow_gpm,head_ft\n<b>P-1</b>,100,100\nP-2,x,100\n")
    button(page, "Select").click()
    sees(page, "1 of 2 rows have a pump; 1 could not be used")
    sees(page, "<b>P-1</b>")
    with page.expect_download() as download:
        button(page, "Download datasheets").click()
    assert download.value.suggested_filename == "jobs selections.pdf"
    assert len(PdfReader(download.value.path()).pages) == 2
