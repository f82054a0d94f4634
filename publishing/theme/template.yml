myst: v1
kind: site
title: Textbook theme
options:
  - {id: logo_text, type: string}
