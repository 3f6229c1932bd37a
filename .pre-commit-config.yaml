# The hooks run the locked tools in .venv, as CI does, so no version is repeated here.
default_install_hook_types: [pre-commit, pre-push]
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, mypy and the import rules
        language: python
        entry: python packaging/start.py lint
        files: \.py$|^pyproject\.toml$
        pass_filenames: false
        stages: [pre-commit]
      - id: test
        name: the tests
        language: python
        entry: python packaging/start.py test
        always_run: true
        pass_filenames: false
        stages: [pre-push]
