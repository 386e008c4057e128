def pytest_addoption(parser):
    parser.addoption("--draws", type=int, default=10, help="random shocks for each model; the full test is 200")
