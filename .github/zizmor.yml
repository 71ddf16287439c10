rules:
  unpinned-uses:
    config:
      # GitHub's own actions may follow a tag. Any other must be pinned to a commit.
      policies:
        actions/*: ref-pin
        "*": hash-pin
