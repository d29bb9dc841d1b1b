"""Small tools that know nothing of gait, studies or sites."""
