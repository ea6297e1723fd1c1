// Looks at the report in each frame, and writes what it finds for browser_test.go.

async function look(page) {
  const all = (selector) => [...page.querySelectorAll(selector)];
  const shown = (selector) => all(selector).filter((e) => e.getBoundingClientRect().width > 0);
  const labels = () => shown("#maps svg text").map((e) => e.textContent);
  const cut = (text) => {
    const inner = text.getBoundingClientRect(), outer = text.closest("svg").getBoundingClientRect();
    return inner.left < outer.left - 3 || inner.right > outer.right + 3 || inner.top < outer.top - 3 || inner.bottom > outer.bottom + 3;
  };
  const loads = (element) => new Promise((resolve) => {
    Object.assign(new Image(), {onload: () => resolve(true), onerror: () => resolve(false), src: element.getAttribute("href")});
  });

  const picker = page.querySelector("#maps select");
  const Before = labels();
  picker.selectedIndex = picker.options.length - 1;
  picker.dispatchEvent(new Event("change"));
  return {
    Before,
    After: labels(),
    Options: [...picker.options].map((option) => option.text),
    FirstHeading: page.querySelector("h2").textContent,
    Injected: all("b").length + all("script").length - 1,
    CutTexts: shown("svg text").filter(cut).length,
    Overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    Outside: all("[src], [href]").map((e) => e.getAttribute("src") ?? e.getAttribute("href")).filter((url) => !url.startsWith("data:")),
    BrokenPictures: (await Promise.all(all("image").map(loads))).filter((loaded) => !loaded).length,
  };
}

addEventListener("load", async () => {
  const frames = [...document.querySelectorAll("iframe")];
  const sights = await Promise.all(frames.map((frame) => look(frame.contentDocument).catch((error) => ({Error: String(error)}))));
  document.getElementById("sights").textContent = JSON.stringify(sights);
});
