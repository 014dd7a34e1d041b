"""The demo plant's oven: a unit, history, an enumeration, structures, a method and an event."""

import itertools

from asyncua import ua
from asyncua.common.callback import CallbackType
from asyncua.common.structures104 import load_custom_struct, new_enum, new_struct_field

from model import WRITABLE, Ids

Type = ua.VariantType
MODES = ["Off", "Heating", "Cooling"]
HIGHEST_QUIET_SETPOINT = 250
CELSIUS = ua.EUInformation(
    NamespaceUri="http://www.opcfoundation.org/UA/units/un/cefact",
    UnitId=4408652,
    DisplayName=ua.LocalizedText("°C"),
    Description=ua.LocalizedText("degree Celsius"),
)


async def add_structure(model, key, fields):
    """Returns its Python class. asyncua's new_struct leaves the encoding without a type."""
    encoding = f"{key}.DefaultBinary"
    model.add("DataType", key, Ids.Structure, Ids.HasSubtype, IsAbstract=False)
    model.add_object(
        encoding,
        key,
        Ids.HasEncoding,
        Ids.DataTypeEncodingType,
        name=ua.QualifiedName("Default Binary", 0),
    )
    await model.node(key).write_data_type_definition(
        ua.StructureDefinition(
            DefaultEncodingId=model.id(encoding),
            BaseDataType=model.id(Ids.Structure),
            StructureType=ua.StructureType.Structure,
            Fields=fields,
        )
    )
    return await load_custom_struct(model.node(key))


async def add_recipe(model):
    step = await add_structure(
        model,
        "RecipeStepDataType",
        [new_struct_field("Temperature", Type.Float), new_struct_field("Minutes", Type.UInt16)],
    )
    steps = new_struct_field("Steps", model.id("RecipeStepDataType"), array=True)
    steps.ArrayDimensions = [0]
    recipe = await add_structure(
        model,
        "RecipeDataType",
        [new_struct_field("Name", Type.String), new_struct_field("Batch_No", Type.UInt32), steps],
    )
    value = recipe("Bread", 1, [step(220, 10), step(180, 30)])
    model.add_variable("Oven.Recipe", ua.Variant(value), "RecipeDataType", access=WRITABLE)


async def add_mode(model):
    await new_enum(
        model.server, model.id("OvenMode"), ua.QualifiedName("OvenMode", model.index), MODES
    )
    names = ua.Variant([ua.LocalizedText(mode) for mode in MODES])
    model.add_property("OvenMode.EnumStrings", names, standard=True)
    model.add_variable("Oven.Mode", ua.Variant(1, Type.Int32), "OvenMode", access=WRITABLE)


async def add_temperature(model):
    key = "Oven.Temperature"
    model.add_variable(key, ua.Variant(180.0), of_type=Ids.AnalogItemType)
    model.add_property(f"{key}.EURange", ua.Variant(ua.Range(0, 300)), Ids.Range, standard=True)
    model.add_property(
        f"{key}.EngineeringUnits", ua.Variant(CELSIUS), Ids.EUInformation, standard=True
    )
    await model.server.historize_node_data_change(model.node(key), count=10_000)


def add_start_batch(model):
    batches = itertools.count(1)

    async def start_batch(_oven, recipe, _quantity):
        minutes = sum(step.Minutes for step in recipe.Value.Steps or [])
        return [
            ua.Variant(f"{recipe.Value.Name}-{next(batches)}"),
            ua.Variant(minutes, Type.UInt32),
        ]

    key = "Oven.StartBatch"
    model.add("Method", key, "Oven", Ids.HasComponent, Executable=True, UserExecutable=True)
    for name, types in {
        "InputArguments": {"Recipe": "RecipeDataType", "Quantity": Ids.UInt16},
        "OutputArguments": {"BatchId": Ids.String, "Minutes": Ids.UInt32},
    }.items():
        arguments = [ua.Argument(Name=arg, DataType=model.id(of)) for arg, of in types.items()]
        model.add_property(f"{key}.{name}", ua.Variant(arguments), Ids.Argument, standard=True)
    model.server.link_method(model.node(key), start_batch)


async def add_setpoint(model):
    model.add_variable("Oven.Setpoint", ua.Variant(180.0), access=WRITABLE)
    model.link(Ids.Server, Ids.HasNotifier, "Oven")
    events = await model.server.get_event_generator(emitting_node=model.id("Oven"))
    events.event.Severity = 700
    setpoint = model.id("Oven.Setpoint")

    async def warn_when_high(call, _dispatcher):
        writes = call.request_params.NodesToWrite
        for write, status in zip(writes, call.response_params, strict=True):
            value = write.Value.Value.Value
            was_set = write.NodeId == setpoint and status.is_good() and isinstance(value, float)
            if was_set and value > HIGHEST_QUIET_SETPOINT:
                await events.trigger(message=f"The setpoint is above {HIGHEST_QUIET_SETPOINT} °C")

    model.server.subscribe_server_callback(CallbackType.PostWrite, warn_when_high)


async def add_oven(model):
    model.add("ObjectType", "OvenType", Ids.BaseObjectType, Ids.HasSubtype, IsAbstract=False)
    model.add_object("Oven", "Plant", Ids.Organizes, "OvenType")
    await add_temperature(model)
    await add_setpoint(model)
    await add_mode(model)
    await add_recipe(model)
    add_start_batch(model)
