// Runs the Lua script that its argument names.

#include "lauxlib.h"
#include "lualib.h"

int main(int count, char **arguments) {
    lua_State *lua = luaL_newstate();
    luaL_openlibs(lua);
    if (count != 2 || luaL_dofile(lua, arguments[1])) {
        printf("failed: %s\n", lua_tostring(lua, -1));
        return 1;
    }
    lua_close(lua);
}
