version: "2"

linters:
  default: standard
  enable: [depguard, errorlint, misspell, nolintlint, revive, unconvert, unparam, wastedassign]
  settings:
    # Imports run one way: plugins → host/sdk → core, and host → core.
    depguard:
      rules:
        core:
          files: ["**/core/**", "!$test"]
          deny:
            - { pkg: github.com/tenor-rates/tenor/host, desc: "core knows no file, flag or process" }
            - { pkg: github.com/tenor-rates/tenor/plugins, desc: "core knows no family" }
        host:
          files: ["**/host/**", "!$test"]
          deny:
            - { pkg: github.com/tenor-rates/tenor/plugins, desc: "the host reaches a family only through its binary" }
        plugins:
          files: ["**/plugins/**", "!$test"]
          deny:
            - { pkg: github.com/tenor-rates/tenor/host/internal, desc: "a plugin needs only host/sdk and core" }
            - { pkg: github.com/tenor-rates/tenor/host/dataio, desc: "a plugin reads no files" }
            - { pkg: github.com/tenor-rates/tenor/host/modelfile, desc: "a plugin reads no files" }
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
