# The studio's page.
