"""What the readers of interlinear glossed text share: `flex`, `toolbox` and `elan`."""
