# Runs the mined rules as tests of InstCombine. LLVM_BIN chooses a folder with opt and FileCheck.
import os

import lit.formats

config.name = "mined-rules"
config.test_format = lit.formats.ShTest()
config.suffixes = [".ll"]
tools = os.environ.get("LLVM_BIN", "/usr/lib/llvm-MAJOR/bin")
config.environment["PATH"] = os.pathsep.join([tools, os.environ["PATH"]])
