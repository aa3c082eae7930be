"""Shorthand for what a person does in the browser."""

from playwright.sync_api import expect

from tests.support.processes import wait_until


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def sees(page, words):
    expect(page.get_by_text(words).first).to_be_visible()


def begin(page, path="/", name="Tester A"):
    page.goto(path)
    page.get_by_label("Your name").fill(name)


def submit_duty(page, head, flow, line="NBS"):
    page.locator("[name=head]").fill(str(head))
    page.locator("[name=flow]").fill(str(flow))
    button(page, f"Submit {line}").click()


def tab_to(page, target):
    """Reach an element by the Tab key alone."""
    expect(target).to_be_visible()
    for _ in range(150):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"the Tab key never reaches {target}")


def is_drawn(image):
    return wait_until(
        lambda: image.evaluate("image => image.complete && image.naturalWidth > 0"), 30
    )
