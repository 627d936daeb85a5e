"""The samples that jupyter_kernel_test checks the kernel with."""

import unittest

import jupyter_kernel_test


class MillraceTests(jupyter_kernel_test.KernelTests):
    kernel_name = "millrace"
    language_name = "typescript"
    file_extension = ".ts"
    code_hello_world = "console.log('hello, world')"
    code_stderr = "console.error('oops')"
    completion_samples = [{"text": "parseFl", "matches": {"parseFloat"}}]
    complete_code_samples = ["1", "const a: number = 1", "function f() {\n}"]
    incomplete_code_samples = ["function f() {", "[1,"]
    invalid_code_samples = ["1 +* 2"]
    code_generate_error = "throw new Error('oops')"
    code_execute_result = [{"code": "1 + 2", "result": "3"}, {"code": "[1, 2].length", "result": "2"}]
    code_display_data = [{"code": "display.html('<b>hi</b>')", "mime": "text/html"}]
    code_history_pattern = "1 ? 2*"
    supported_history_operations = ("tail", "range", "search")
    code_inspect_sample = "spark"


if __name__ == "__main__":
    unittest.main()
