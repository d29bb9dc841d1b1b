"""A site's page. It is delivered alone, so every query here asks for that one site's rows."""
