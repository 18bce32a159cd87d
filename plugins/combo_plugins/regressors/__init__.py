"""Built-in regressors."""

from combo import Register, hookimpl


@hookimpl
def register_regressors(register: Register) -> None:
    register("encoder", "combo_plugins.regressors.encoder:Encoder")
    register("linear", "combo_plugins.regressors.standard:Linear")
    register("mlp", "combo_plugins.regressors.standard:Mlp")
    register("svr", "combo_plugins.regressors.standard:Svr")
    register("trees", "combo_plugins.regressors.standard:Trees")
