version: "2"

linters:
  default: standard
  enable: [depguard, errorlint, misspell, nolintlint, revive, unconvert, unparam, wastedassign]
  settings:
    # Imports run one way: plugins → host/sdk → core, and host → core. Tests may use any family.
    depguard:
      rules:
        internal:
          files: ["${base-path}/internal/**"]
          deny:
            - { pkg: github.com/tenor-rates/tenor/core, desc: "internal/ holds leaf helpers" }
            - { pkg: github.com/tenor-rates/tenor/host, desc: "internal/ holds leaf helpers" }
            - { pkg: github.com/tenor-rates/tenor/plugins, desc: "internal/ holds leaf helpers" }
            - { pkg: github.com/tenor-rates/tenor/examples, desc: "internal/ holds leaf helpers" }
        bench:
          files: ["$all", "!${base-path}/bench/**"]
          deny:
            - { pkg: github.com/tenor-rates/tenor/bench, desc: "nothing outside bench imports it" }
        core:
          files: ["${base-path}/core/**", "!$test"]
          deny:
            - { pkg: github.com/tenor-rates/tenor/host, desc: "core knows no file, flag or process" }
            - { pkg: github.com/tenor-rates/tenor/plugins, desc: "core knows no family" }
        host:
          files: ["${base-path}/host/**", "!$test"]
          deny:
            - { pkg: github.com/tenor-rates/tenor/plugins, desc: "the host reaches a family only through its binary" }
        cli:
          files: ["${base-path}/host/internal/cli/**", "!$test"]
          deny:
            - { pkg: github.com/tenor-rates/tenor/core/estimate, desc: "a command parses, calls package host and prints" }
            - { pkg: github.com/tenor-rates/tenor/core/filter, desc: "a command parses, calls package host and prints" }
            - { pkg: github.com/tenor-rates/tenor/core/simulate, desc: "a command parses, calls package host and prints" }
            - { pkg: github.com/tenor-rates/tenor/core/analysis, desc: "a command parses, calls package host and prints" }
        plugins:
          files: ["${base-path}/plugins/**", "!$test"]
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
