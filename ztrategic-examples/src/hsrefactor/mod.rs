//! A Haskell refactorer.
