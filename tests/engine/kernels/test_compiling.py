from engine.kernels.compiling import step


def test_a_function_is_compiled_once_whatever_constants_it_is_given():
    @step
    def double(count):
        return 2 * count

    @step
    def total(count):
        return double(1) + double(2) + double(count)

    assert total(3) == 12
    assert len(double.signatures) == 1
