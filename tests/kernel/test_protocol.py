"""Jupyter's own conformance tests."""

import jupyter_kernel_test

# Subclasses configure the suite through class attributes.
# ruff: noqa: RUF012


class TestProtocol(jupyter_kernel_test.KernelTests):
    kernel_name = "lampi"
    language_name = "lampi"
    file_extension = ".lampi"
    code_hello_world = 'print "hello, world"'
    code_stderr = "match True with | _ => 1 | False => 2"
    code_generate_error = "1 + True"
    code_execute_result = [
        {"code": "(λx. x + x) (1 + 2)", "result": "6 : Int"},
        {"code": "def double (n : Int) = n * 2\nmap double [1, 2]", "result": "[2, 4] : List Int"},
    ]
    code_display_data = [{"code": "%stack (λx. x) 1", "mime": "text/html"}]
    code_inspect_sample = "foldr"
    completion_samples = [{"text": "concatM", "matches": {"concatMap"}}]
    complete_code_samples = ["1 + 2", "def one = 1", "%who"]
    incomplete_code_samples = ["(1 +", "def one =", "let x = 1 in"]
    code_history_pattern = "(λx. x + x)*"
    supported_history_operations = ("tail", "range", "search")

    # The suite skips what has no sample, and lampi has no pager or `clear_output`.
    test_pager = test_clear_output = None
