"""Pages and workbooks for people. They render, and decide nothing."""
