# The report is tested in Chromium. Only CI installs it; elsewhere that test is skipped without it.

.PHONY: browser
TEST_NEEDS += browser

browser:
ifdef CI
	@command -v google-chrome || command -v chromium || command -v chromium-browser || \
		{ apt-get -qq update && DEBIAN_FRONTEND=noninteractive apt-get -qq install --yes --no-install-recommends chromium fonts-liberation >/dev/null; }
endif
