-- qgc for Neovim 0.8 or later. Put this in your init.lua, and copy grammar/qg.vim to syntax/qg.vim for colours.
vim.filetype.add({ extension = { qg = "qg" } })

vim.api.nvim_create_autocmd("FileType", {
  pattern = "qg",
  callback = function(event)
    vim.bo[event.buf].commentstring = "# %s"
    vim.lsp.start({ name = "qgc", cmd = { "qgc", "lsp" }, root_dir = vim.fn.getcwd() })
    -- Cost hints came with Neovim 0.10.
    if vim.lsp.inlay_hint then
      vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
    end
  end,
})
